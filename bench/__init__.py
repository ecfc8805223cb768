"""Measures the robot against its targets. Ratios are taken side by side in one run, on loopback."""
