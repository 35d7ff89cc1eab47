"""What surrounds every page: the navigation, the styles, the address and the visitor."""
