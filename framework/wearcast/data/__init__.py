"""Readings and operating history, held in memory."""
