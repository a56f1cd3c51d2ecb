"""The formats of the trade: meshes, solver output and logger files. One module a format, or a family.

``read_sheet`` asks each module of this package, in the order of their names, before it tries the general
formats. So a new module is read by `validate`, the pipeline and every one-file command. It offers:

``recognises(path, head) -> bool``
    Whether the file is of this format, by ``head`` (its first 4,096 bytes), its suffix or its size.
    Every file is shown to every module, so import a slow library only inside ``read``.

``read(path, file, options) -> Contents``
    The headers, units and cells, and the kind and origin that the format implies. ``file`` is the name for
    messages, and ``options`` are the ReadOptions, with their ``hull`` and ``record`` blocks. It checks its
    size limit first, with ``limits.check_bytes``, and raises InputError for a damaged file.

``Contents`` is in ``formats.contents``, and ``Body.of_columns`` makes its cells from arrays. The sheet
that results has the ``kind``, ``origin``, ``notes``, ``warnings`` and ``details`` of the contents.
``sheet.new_table`` starts a table with them. The user's own ``kind`` and ``origin`` outrank them.
A module without ``recognises`` is a helper of the others.
"""
