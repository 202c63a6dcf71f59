"""What is said about a certificate: its summary, its boxes, its exports, its theorem and its bundle."""
