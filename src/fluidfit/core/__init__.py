"""What every other part uses: errors, warnings, number formats, safe writing, the TOML schema and progress."""
