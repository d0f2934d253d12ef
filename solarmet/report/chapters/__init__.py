"""One module for each chapter. Each gives the chapter its words, tables and figures."""
