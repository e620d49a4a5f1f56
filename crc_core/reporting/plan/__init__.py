"""The sentences, tables and figures of a plan or a simulation."""
