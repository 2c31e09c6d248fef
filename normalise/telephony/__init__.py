"""What a price is for, in the terms that rating needs: places, times, sizes and allowances."""
