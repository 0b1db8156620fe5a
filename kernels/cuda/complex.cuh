// Complex doubles.
#pragma once

#include "common.cuh"

struct alignas(16) Complex {
    double re, im;
};

DEVICE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
DEVICE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
DEVICE Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
DEVICE Complex operator*(Complex a, Complex b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
DEVICE Complex conjugate(Complex a) { return {a.re, -a.im}; }
DEVICE double norm_squared(Complex a) { return a.re * a.re + a.im * a.im; }
DEVICE Complex inverse(Complex a) { return conjugate(a) * (1 / norm_squared(a)); }

// Unlike `sincos`, `sincospi` needs no stack for reducing large angles.
DEVICE Complex exponential(double re, double im) {
    Complex unit;
    sincospi(im * 0.31830988618379067, &unit.im, &unit.re);
    return unit * exp(re);
}
