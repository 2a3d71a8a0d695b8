"""A fit becomes files to send: the HTML report, and the frames as CSV or Excel."""
