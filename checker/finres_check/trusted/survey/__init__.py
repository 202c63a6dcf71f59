"""A folder of certificates, and the one theorem that they make together. A check of one file loads none of this."""
