"""What is particular to one kind of data: a hull, a response, a record or a concept."""
