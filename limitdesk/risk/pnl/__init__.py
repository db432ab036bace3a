"""What a P&L table needs before it is a history: the periods that its rows cover, and stand-ins for new books."""
