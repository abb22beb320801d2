"""The functions that scripts call. Their names and arguments are a promise, and their examples run as tests."""
