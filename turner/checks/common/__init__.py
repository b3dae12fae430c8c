"""What the checks share: what they look at, how they ask, and how they weigh another reading."""
