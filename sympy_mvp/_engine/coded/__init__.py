"""Every other coefficient domain on the kernel's integers and floats.

A polynomial over the Gaussian numbers is one over the integers with a hidden variable for I; one
over GF(p) is one over the integers with a modulus. After each operation the kernel applies the
hidden variables' relations, the modulus or the precision. So no algorithm is written twice.
"""
