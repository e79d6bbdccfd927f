"""Speed against peers, statistical accuracy, and the papers' experiments."""
