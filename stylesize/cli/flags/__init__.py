"""Every command's flags. They import none of the engine, so that --help answers at once."""
