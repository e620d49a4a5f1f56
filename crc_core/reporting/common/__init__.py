"""What every kind of result uses: labels, tables, plots and the wording of notes."""
