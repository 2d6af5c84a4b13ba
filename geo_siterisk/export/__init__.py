"""Every file that the product writes."""
