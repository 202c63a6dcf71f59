"""The certificate format of docs/format.md. `layout` says what goes where, for the reader and the writer alike."""
