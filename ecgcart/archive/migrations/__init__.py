"""The steps by which an archive of any earlier version becomes a current one."""
