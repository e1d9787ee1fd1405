"""What only a whole column shows: the periods, whether places are countries, and which codes are one."""
