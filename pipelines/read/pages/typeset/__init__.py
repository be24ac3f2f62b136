"""From a PDF page's own objects to the words and rules that it shows."""
