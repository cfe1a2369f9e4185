"""Small tools that know nothing of Parkinson's disease: files, time, text and arrays."""
