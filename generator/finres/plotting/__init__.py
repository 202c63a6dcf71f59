"""Pictures of a certificate's cover."""
