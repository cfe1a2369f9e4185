"""Tables of samples and small typed sheets, as text or as workbooks."""
