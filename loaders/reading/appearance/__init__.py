"""What a workbook hides, strikes out or comments on, which the workbook library does not tell."""
