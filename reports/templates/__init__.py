"""Typst templates. They receive their text as data, never as markup."""
