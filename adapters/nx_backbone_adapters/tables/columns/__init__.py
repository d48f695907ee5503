"""The one path from a table's columns to memberships, for files and for tables in memory."""
