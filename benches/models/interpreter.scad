// Nearly all interpreter, as a model that leans on a library is: paths are resampled, sorted and
// multiplied by matrices through many small functions, and the result is one modest polyhedron.
function lerp(a, b, t) = (1 - t) * a + t * b;
function bezier(points, t) =
    len(points) == 1 ? points[0] : bezier([for (i = [0 : len(points) - 2]) lerp(points[i], points[i + 1], t)], t);
function sum(list, i = 0, total = 0) = i == len(list) ? total : sum(list, i + 1, total + list[i]);
function sorted(list) = len(list) < 2 ? list : let (pivot = list[floor(len(list) / 2)])
    concat(sorted([for (x = list) if (x < pivot) x]), [for (x = list) if (x == pivot) x], sorted([for (x = list) if (x > pivot) x]));
function turn(a) = [[cos(a), -sin(a), 0], [sin(a), cos(a), 0], [0, 0, 1]];
function map(f, list) = [for (x = list) f(x)];

rings = 60;
sides = 90;
profile = [[18, 0, -40], [55, 0, -30], [40, 0, -5], [-10, 0, 10], [10, 0, 25], [30, 0, 30], [24, 0, 40]];
function ripple(i, j) = sum(sorted([for (k = [1 : 12]) sin(k * (j * 720 / sides + i * 3)) / k]));

polyhedron(
    [for (i = [0 : rings]) each map(
        function(j) turn(360 * j / sides) * (bezier(profile, i / rings) + [2 * ripple(i, j), 0, 0]), [0 : sides - 1])],
    [[for (j = [0 : sides - 1]) j], [for (j = [sides - 1 : -1 : 0]) rings * sides + j],
     for (i = [0 : rings - 1], j = [0 : sides - 1]) let (a = i * sides + j, b = i * sides + (j + 1) % sides)
         each [[a, a + sides, b + sides], [a, b + sides, b]]]);
