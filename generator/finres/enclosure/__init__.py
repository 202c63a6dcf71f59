"""From a box to the block that its image meets, by interval arithmetic on a grid."""
