"""The speller: its text, its language model, its rules and copy-spelling."""
