"""The design rule for subarrays."""
