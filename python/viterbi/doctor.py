def explain_import_failure(f): return str(f)
