"""From a study's positions, histories and P&L to what the books hold and how that moves."""
