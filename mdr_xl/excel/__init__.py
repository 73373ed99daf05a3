"""The add-in: buttons, worksheet functions, their VBA, and installing it."""
