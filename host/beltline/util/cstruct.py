"""C structures as Python values: the one description that cffi and the header emitter both read."""

from typing import Any


class Struct(dict[str, Any]):
    """The fields of a C structure that another one points to, with the name of its type.

    | Value of a field      | In C                                             |
    |-----------------------|--------------------------------------------------|
    | int                   | an integer                                       |
    | list of ints          | an array held in place                           |
    | dict                  | a structure held in place                        |
    | integer NumPy array   | a pointer to constant data of the array's dtype  |
    | Struct                | a pointer to a constant structure                |
    | None                  | a null pointer                                   |
    """

    def __init__(self, c_type: str, /, **fields: Any) -> None:
        super().__init__(fields)
        self.c_type = c_type
