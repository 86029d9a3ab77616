"""Stam's shapes: sums of correlation functions that pass through given values, at one scale or several."""

from proc.interpolate.shape.model import Shape

__all__ = ["Shape"]
