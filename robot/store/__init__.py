"""All SQL. The database is the robot's only state, so what is due is always a query. Times are UTC seconds."""
