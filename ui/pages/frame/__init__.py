"""What all pages share: their list, their base class and their calculations."""
