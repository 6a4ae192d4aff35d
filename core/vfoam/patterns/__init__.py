"""The kinds of foam, a package each. All that differs between them sits behind `Pattern`."""
