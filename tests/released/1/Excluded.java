class Excluded { //@ future nothing(
