"""From a formula and a box to intervals that hold its values and its slopes. Nothing here knows of a grid."""
