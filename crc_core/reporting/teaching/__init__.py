"""The sentences, tables and figures of the lesson and the Tunisia example."""
