"""Result tables in, figures and pages out. Nothing is computed here."""
