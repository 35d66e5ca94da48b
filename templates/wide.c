{%- let top = limbs - 1 -%}
/* A two's complement integer, lowest limb first. No loops, so unwinding counts only steps. */
typedef struct { unsigned long long limb[{{ limbs }}]; } wide;

wide add(wide a, wide b) {
  unsigned long long carry = 0;
{%- for i in 0..top %}
  a.limb[{{ i }}] += carry; carry = a.limb[{{ i }}] < carry; a.limb[{{ i }}] += b.limb[{{ i }}]; carry |= a.limb[{{ i }}] < b.limb[{{ i }}];
{%- endfor %}
  a.limb[{{ top }}] += carry + b.limb[{{ top }}];
  return a;
}

wide minus(wide a) {
{%- for i in 0..limbs %}
  a.limb[{{ i }}] = ~a.limb[{{ i }}];
{%- endfor %}
  return add(a, (wide){ {1u} });
}

/* Negative, zero or positive, like a - b. */
int compare(wide a, wide b) {
  a = add(a, minus(b));
  return a.limb[{{ top }}] >> 63 ? -1 : ({% for i in 0..top %}a.limb[{{ i }}] | {% endfor %}a.limb[{{ top }}]) != 0;
}

wide wide_half(wide a) {
{%- for i in 0..top %}
  a.limb[{{ i }}] = (a.limb[{{ i }}] >> 1) | (a.limb[{{ i + 1 }}] << 63);
{%- endfor %}
  a.limb[{{ top }}] = (a.limb[{{ top }}] >> 1) | (a.limb[{{ top }}] >> 63 << 63);
  return a;
}

wide widen(unsigned long long low) {
  wide a = { {low} };
  return a;
}

/* In halves of limbs, so that no product overflows. */
wide times(wide a, unsigned int factor) {
  unsigned long long low, high = 0;
{%- for i in 0..limbs %}
  low = (a.limb[{{ i }}] & 4294967295u) * factor + (high >> 32); high = (a.limb[{{ i }}] >> 32) * factor + (low >> 32);
  a.limb[{{ i }}] = (low & 4294967295u) | (high << 32);
{%- endfor %}
  return a;
}
