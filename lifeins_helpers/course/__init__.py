"""The commands lifeins-course and lifeins-handouts. No mathematics lives here."""
