"""The largest risk that books can run while each keeps its own limit: searched for, and proven where it can be."""
