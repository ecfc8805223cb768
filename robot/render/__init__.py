"""Values to words: translations, tables, mail text, check reports and certificates."""
