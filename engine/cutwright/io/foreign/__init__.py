"""Other tools' files, a module for each. A setting that changes what can be cut is applied, or refused by name."""
