"""Internal. A plant with physics of its own, served on the user's point map."""
