"""Contest Robot. Its Python modules are internal; docs/interface.md lists what is public."""
