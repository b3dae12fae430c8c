"""The one path from a request to a result: Settings, then a Plan, then a Result."""
