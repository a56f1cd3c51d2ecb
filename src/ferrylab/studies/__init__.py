"""The studies: validated tables in, a result and its files out, with no server or tracking store.

Each study module offers ``Settings`` and ``run(context, settings) -> StudyResult``.
"""
