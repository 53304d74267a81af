"""Finding the points at which pressure has made a cold fuel cloudy."""
