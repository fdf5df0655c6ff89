"""One way of reading tables: `sheets` opens a file, `table` finds its columns, `cells` reads its values."""
