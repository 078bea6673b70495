"""The API's routes and schema. Each feature declares its own endpoints."""
