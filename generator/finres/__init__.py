"""finres"""
